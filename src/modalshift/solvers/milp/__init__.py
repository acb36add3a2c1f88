"""Mixed-integer models, solved by HiGHS or CPLEX."""
