# line 2: expected a reason, one of [rare_os
ignore: [{reason: rare}]
