"""The words that open the report."""

HEADLINES = {
    "structure.wider-region": "Do groups help the efficient strain?",
    "group-size.monotone": "Do smaller groups help more?",
    "invasion.curve": "Does the theory say who wins without groups?",
    "equilibrium.size": "Does the theory give the population's size?",
    "group-size.published-curve": "Do we get the published numbers?",
    "kinship.hamilton-group-size": "Does Hamilton's rule set the largest useful group?",
    "branching.accuracy": "Can a theory of ours predict who wins in groups?",
}
