"""Files that ship with the app. Installed as `holdfast_resources`."""
