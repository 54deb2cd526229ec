"""Looks at the jobs and machines that a reading gives, whatever filled it.

`jobs` and `operations` stop at what cannot be right, unless an option has answered that.
`warnings` names what was left out or kept, and looks as if it would change the plan.
"""
