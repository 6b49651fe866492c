# line 2: an empty allowed_countries would flag every session
allowed_countries: []
