# line 3: found character that cannot start any token
thresholds:
	rare_users: 2
