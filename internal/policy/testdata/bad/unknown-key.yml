# line 3: unknown key "alowed_os" in the policy
ignore: []
alowed_os: [macos]
