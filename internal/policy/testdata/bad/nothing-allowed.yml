# line 2: an empty allowed_os would flag every session
allowed_os: []
