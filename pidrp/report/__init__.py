"""A plan for people: the HTML report, explanations, route sheets and exports."""
