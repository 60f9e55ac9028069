"""What every floor uses: settings, the database, the master key and errors."""
