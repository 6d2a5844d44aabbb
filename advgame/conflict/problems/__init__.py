"""Problems in which requests are accepted as long as none conflict."""
