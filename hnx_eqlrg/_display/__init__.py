"""What figures, the report and the notebook summary share: names and colours."""
