"""A network review: the best short list of changes from today, in numbers that can be published.

The method is sequential integer programming with a proximal penalty. Start with its main loop, in
`sequential_mip`. `menu` lists the changes that the `standards` allow, and `local_model` estimates
what each would do. `subproblem` poses the choice among them as a `knapsack`. `explain` ranks the
changes of the best plan, and tries them under other assumptions.
"""
