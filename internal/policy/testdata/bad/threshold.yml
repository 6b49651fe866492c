# line 2: "0" is not a whole number from 1 up
thresholds: {desktop_minors: 0}
