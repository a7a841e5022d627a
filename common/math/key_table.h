/* A hash table with linear probing, which numbers 64-bit keys in the order that they first
 * appear. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Starts zeroed, and is cleared before use. */
struct pc_key_table {
    int count, slot_bits;
    struct pc_key_slot {
        uint64_t key;
        int number_plus_one; /* 0 if the slot is empty */
    } * slots;
};

void pc_key_table_clear(struct pc_key_table *table);
void pc_key_table_grow(struct pc_key_table *table);
void pc_key_table_free(struct pc_key_table *table);

static inline struct pc_key_slot *pc_key_slot(const struct pc_key_table *table, uint64_t key)
{
    size_t last = ((size_t)1 << table->slot_bits) - 1;
    size_t at = key * 0x9e3779b97f4a7c15U >> (64 - table->slot_bits);
    while (table->slots[at].number_plus_one && table->slots[at].key != key)
        at = (at + 1) & last;
    return &table->slots[at];
}

/* A new key gets the table's count so far. */
static inline int pc_key_number(struct pc_key_table *table, uint64_t key)
{
    struct pc_key_slot *slot = pc_key_slot(table, key);
    if (slot->number_plus_one)
        return slot->number_plus_one - 1;
    *slot = (struct pc_key_slot){key, ++table->count};
    if (table->count > 1 << (table->slot_bits - 1))
        pc_key_table_grow(table);
    return table->count - 1;
}
