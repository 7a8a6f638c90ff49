// Package pool finds the next free worker of a shared queue without a branch.
package pool

import (
	"math"
	"math/bits"
)

// Pool is a tree of losers over the times at which workers become free.
//
// Times are not negative, so their bit patterns sort as they do. The low bits
// of each carry the worker's index, so one integer minimum finds both. That
// costs a time its last log₂ k bits: keep times small with Shift.
type Pool struct {
	// Entry 0 is the least. Entry e holds the loser of the match between entries 2e and 2e+1, where
	// worker w plays from entry len+w. The length is a power of two, padded with workers that are never free.
	entries []uint64
}

// New returns a pool of the given number of workers, all free at time 0.
func New(workers int) *Pool {
	entries := make([]uint64, 1<<bits.Len(uint(workers-1)))
	for w := 1; w < len(entries); w++ {
		// The first worker under each right-hand branch loses there, to one with a lower index.
		e := (len(entries) + w) >> (bits.TrailingZeros(uint(w)) + 1)
		if entries[e] = uint64(w); w >= workers {
			entries[e] |= math.Float64bits(math.Inf(1))
		}
	}
	return &Pool{entries}
}

func (p *Pool) mask() uint64 { return uint64(len(p.entries) - 1) }

// Shift moves the origin of time forward. Workers that are free by then become free at 0. No time passes another, so every match stands.
func (p *Pool) Shift(by float64) {
	mask := p.mask()
	for e, entry := range p.entries {
		free := math.Float64frombits(entry&^mask) - by
		p.entries[e] = uint64(max(int64(math.Float64bits(free)), 0))&^mask | entry&mask
	}
}

// Free returns the time at which a worker is first free.
func (p *Pool) Free() float64 { return math.Float64frombits(p.entries[0] &^ p.mask()) }

// Run hands each of the tasks in turn, none before the time ready, to the
// worker that is free first. It returns when the last of them ends.
func (p *Pool) Run(ready float64, tasks []float64) float64 {
	entries, mask, root := p.entries, p.mask(), &p.entries[0]
	earliest, last := math.Float64bits(ready), uint64(0)
	for _, task := range tasks {
		// The root goes through memory: the compiler would branch on a minimum that feeds an address.
		next := *root
		worker := next & mask
		end := math.Float64bits(math.Float64frombits(max(next^worker, earliest)) + task)
		last = max(last, end)
		next = end&^mask | worker
		for e := (mask + 1 + worker) / 2; e > 0; e /= 2 {
			other := entries[e]
			entries[e], next = max(other, next), min(other, next)
		}
		*root = next
	}
	return math.Float64frombits(last)
}
