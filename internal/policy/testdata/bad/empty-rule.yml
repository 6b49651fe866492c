# line 3: an empty ignore rule would hide every finding
ignore:
  - {}
