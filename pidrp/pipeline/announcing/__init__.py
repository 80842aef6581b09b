"""How a night's ending gets out: alerts, lineage events, the report and the copy."""
