#!/bin/sh
# Adds the bundle in this folder to the desktop's menu. Run it again after moving the folder.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$data/applications" "$data/icons/hicolor/scalable/apps"
cp "$here/navapp.svg" "$data/icons/hicolor/scalable/apps/navapp.svg"

# Exec has two layers of escapes: one for the quoted argument, one for the value.
program=$(printf '%s' "$here/navapp" | sed -e 's/[\\"`$]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
{
  grep -v '^Exec=' "$here/navapp.desktop"
  printf 'Exec="%s"\n' "$program"
} >"$data/applications/navapp.desktop"
echo "navapp is in the menu. To remove it, delete $data/applications/navapp.desktop."
