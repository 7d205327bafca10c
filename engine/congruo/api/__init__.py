"""What `congruo` exports, and what the commands call. Import from `congruo`, not from here."""
