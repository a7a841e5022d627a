# Checks that each folder of common/ includes only its own headers and those of the layers before
# it. Folders that share a layer do not use one another, so neither do methods. A public name has one
# meaning: of two functions in the library, the linker would take either in silence.
BEGIN {
    count = split("base math solve image,mesh,camera bundle,deform render gauss skeleton " \
                  "io/file io/text io/image io/video io/camera io/mesh io/skeleton io/take " \
                  "tracking methods apps driver", layers)
    for (depth = 1; depth <= count; depth++)
        for (i = split(layers[depth], folders, ","); i > 0; i--)
            depth_of[folders[i]] = depth
}
function folder_of(path) {
    sub(/^common\//, "", path)
    sub(/\/[^\/]*$/, "", path)
    return path
}
function layer(folder) {
    if (folder ~ /^(methods|apps)\//)
        sub(/\/.*/, "", folder)
    return folder in depth_of ? depth_of[folder] : 0
}
function refuse(message) {
    printf "%s:%d: %s\n", FILENAME, FNR, message
    failed = 1
}
FNR == 1 {
    own = folder_of(FILENAME)
    if (!layer(own))
        refuse(own " is in no layer")
}
/^#include ".*\// {
    used = folder_of(substr($2, 2))
    if (used != own && layer(used) >= layer(own))
        refuse(own " may not use " used)
}
/^(struct|enum) pc_[a-z0-9_]+ \{/ {
    if ($2 in home)
        refuse($2 " is also in " home[$2])
    home[$2] = FILENAME
}
FILENAME ~ /\.c$/ && /^[a-z]/ && !/^static / && match($0, /pc_[a-z0-9_]+\(/) {
    name = substr($0, RSTART, RLENGTH)
    if (name in home && home[name] != FILENAME)
        refuse(name ") is also in " home[name])
    home[name] = FILENAME
}
END { exit failed }
