#include "math/key_table.h"

#include "base/memory.h"

enum { FIRST_SLOT_BITS = 10 };

void pc_key_table_clear(struct pc_key_table *table)
{
    if (!table->slots)
        table->slot_bits = FIRST_SLOT_BITS;
    size_t size = (size_t)1 << table->slot_bits;
    PC_RESERVE(table->slots, size);
    PC_ZERO(table->slots, size);
    table->count = 0;
}

void pc_key_table_grow(struct pc_key_table *table)
{
    struct pc_key_slot *old = table->slots;
    size_t size = (size_t)1 << table->slot_bits++;
    table->slots = PC_NEW(struct pc_key_slot, 2 * size);
    for (size_t i = 0; i < size; i++)
        if (old[i].number_plus_one)
            *pc_key_slot(table, old[i].key) = old[i];
    free(old);
}

void pc_key_table_free(struct pc_key_table *table)
{
    free(table->slots);
    *table = (struct pc_key_table){0};
}
