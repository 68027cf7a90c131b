"""A network review: the best short list of changes from today, in numbers that can be published.

The method is sequential integer programming with a proximal penalty. Start with its main loop, in
`sequential_mip`. `menu` lists the changes that the `standards` allow, and `local_model` estimates
what each would do. `subproblem` poses the choice among them as a `knapsack`, `trials` evaluates the
answers, and `next_best` ends the search. `explain` ranks the changes of the best plan, measures
each, and tries them under other assumptions.
"""
