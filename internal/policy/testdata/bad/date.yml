# line 2: "01/02/2027" is not a date
ignore: [{user: U1, until: 01/02/2027}]
