"""What is locked and where it is installed. Nothing here touches the import system."""
