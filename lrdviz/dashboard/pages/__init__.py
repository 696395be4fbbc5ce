"""One module for each page. A page is built when it is first visited."""
