# errors_table CAMERA MEDIAN...: an errors.tsv. Each camera has observations in the top half of its
# picture, a focal length that is good to 0.5%, and a k1 that is not determined.
errors_table() {
    echo camera observations outliers mean median coverage turn_{x,y,z} centre_{x,y,z} delay readout_{x,y} \
        focal aspect cx cy k1 k2 k3 p1 p2 k4
    printf '%s 200 10 1 %s 0xffffffff 0.3 0.4 held 0.002 held held 0.1 held held 0.5 held held held inf held held held held held\n' "$@"
}
