# Plots scaling.tsv: time above and memory below, as multiples of the smallest take's.
set terminal svg size 960,520 font 'sans,13' background 'white'
set output 'scaling.svg'
set multiplot layout 2,4
set logscale xy
set xrange [1:10]
set yrange [0.7:14]
set xtics (1, 3, 10)
set ytics (1, 3, 10)
set grid
axes = 'frames vertices cameras pixels'
recipes = 'studio detail mocap outdoor face'
rows(axis, recipe, column) = sprintf("< awk '$1 == \"%s\" && $2 == \"%s\" { if (!base) base = $%d; print $3, $%d / base }' scaling.tsv", \
    axis, recipe, column, column)
do for [column = 4:5] {
    do for [axis in axes] {
        set xlabel 'times the '.axis
        set ylabel (axis ne 'frames' ? ' ' : column == 4 ? 'times the seconds' : 'times the peak memory')
        if (axis eq 'frames' && column == 5) { set key top left reverse Left samplen 1 } else { unset key }
        plot x with lines dashtype 2 linecolor 'grey' notitle, \
            for [r = 1:5] rows(axis, word(recipes, r), column) with linespoints \
                linetype r pointtype 7 pointsize 0.5 linewidth 1.5 title word(recipes, r)
    }
}
unset multiplot
