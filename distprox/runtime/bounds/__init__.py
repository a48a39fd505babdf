"""Upper bounds on weight, which let branching skip the nodes that hold no solution heavy enough."""
