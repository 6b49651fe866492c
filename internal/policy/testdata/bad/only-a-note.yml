# line 2: an empty ignore rule would hide every finding
ignore: [{note: later, until: 2027-01-31}]
