# line 2: an empty list of minimums would let every version pass
minimum_os_version: {ios: []}
