// This page holds three.js and its OrbitControls, by the three.js authors, under the MIT licence.
// The rest of its script is perfcap's, under the GPL, version 3 or later. The data is its maker's.
