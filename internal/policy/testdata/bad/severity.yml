# line 2: "page" is not a severity
severity: {rare_os: page}
