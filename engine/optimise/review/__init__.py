"""A network review: the best short list of changes from today, in numbers that can be published.

`menu` lists every change that the standards allow. At a plan, `estimates` says what each would do,
and `outlook` poses the choice among them as a `knapsack`. `search` steps from plan to plan, and
`explain` ranks the changes of the best one and tries them under other assumptions.
"""
