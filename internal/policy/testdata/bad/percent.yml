# line 2: "NaN" is not a percentage
thresholds: {rare_percent: NaN}
