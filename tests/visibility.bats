load common

@test "the medium's values and gradients are right, on every vector unit" {
    unit visibility
}
