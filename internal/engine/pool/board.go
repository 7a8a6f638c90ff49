package pool

import (
	"math"
	"math/bits"
)

// Board is for workers whose times are set in any order, which a Pool cannot follow. It is a tree of winners over the same keys.
type Board struct {
	// Entry e holds the less of entries 2e and 2e+1. The workers are the second half.
	entries []uint64
}

// NewBoard returns a board of the given number of workers, none of which is ever free.
func NewBoard(workers int) *Board {
	b := &Board{make([]uint64, 2<<bits.Len(uint(workers-1)))}
	for e := range b.entries {
		b.entries[e] = math.Float64bits(math.Inf(1))
	}
	return b
}

func (b *Board) mask() uint64 { return uint64(len(b.entries)/2 - 1) }

// First returns the worker that is free first.
func (b *Board) First() int { return int(b.entries[1] & b.mask()) }

// Free returns when that is.
func (b *Board) Free() float64 { return math.Float64frombits(b.entries[1] &^ b.mask()) }

// Set makes a worker free at a time.
func (b *Board) Set(worker int, free float64) {
	next, e := math.Float64bits(free)&^b.mask()|uint64(worker), len(b.entries)/2+worker
	for ; e > 1; e /= 2 {
		b.entries[e], next = next, min(next, b.entries[e^1])
	}
	b.entries[1] = next
}
