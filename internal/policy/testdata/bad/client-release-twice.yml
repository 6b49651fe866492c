# line 2: "4.52.171" is of the same release as an earlier entry
minimum_client_version: {desktop: ["4.52.178", "4.52.171"]}
