"""Read users' files. A parser knows one format; `cleaning` holds the rules that all share."""
