#!/usr/bin/env bats
# The bundle adjustment, and calibration from people. calibrate.bats runs them in the recipes.
load common

@test "the bundle adjustment's gradient, estimates and uncertainties" { unit bundle; }

@test "cameras and delays are found from keypoints, or said to be undetermined" { unit locate; }
