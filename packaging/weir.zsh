#compdef weir
# The words come from the program's own help.
if ((CURRENT == 2)); then
  compadd -- $($words[1] --help | sed -nE 's/^  ([a-z]+)  .*/\1/p')
elif [[ $PREFIX == -* ]]; then
  compadd -- $($words[1] $words[2] --help 2>/dev/null | sed -nE 's/^  (-[a-z],)?(--[a-z0-9-]+).*/\2/p')
else
  _files
fi
