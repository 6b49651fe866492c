# line 3: expected one user ID
ignore:
  - {reason: rare_os, user: }
