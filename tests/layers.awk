# Checks that each folder of common/ includes only its own headers and those of the layers above it.
# A folder that is not listed is a method, and methods do not use one another. A public type's name
# has one meaning.
BEGIN {
    count = split("base math image,mesh,camera render gauss body io calib,hull,segment,sync check", layers)
    for (depth = 1; depth <= count; depth++)
        for (i = split(layers[depth], folders, ","); i > 0; i--)
            depth_of[folders[i]] = depth
}
function layer(folder) { return folder in depth_of ? depth_of[folder] : count + 1 }
/^#include ".*\// {
    split(FILENAME, own, "/")
    split($2, used, /["\/]/)
    if (used[2] != own[2] && layer(used[2]) >= layer(own[2])) {
        printf "%s:%d: %s may not use %s\n", FILENAME, FNR, own[2], used[2]
        failed = 1
    }
}
/^(struct|enum) pc_[a-z0-9_]+ \{/ {
    if ($2 in home) {
        printf "%s:%d: %s is also in %s\n", FILENAME, FNR, $2, home[$2]
        failed = 1
    }
    home[$2] = FILENAME
}
END { exit failed }
