package sim

import (
	"math"
	"slices"
)

// A histogram covers 2⁻¹⁶ to 2³² times its scale; the end bins take the rest.
const (
	octavesBelow = 16
	octaves      = 48
	fineBits     = 8 // bins are at most 0.4% wide
	levelBits    = 6
	coarseBits   = 5
)

// histogram counts times in bins of equal relative width, in bounded memory.
// It stores only the octaves near those that it has seen, since a search makes thousands of them.
type histogram struct {
	counts          []int64 // from the bin first
	first           int
	bits            uint
	perScale        float64
	total           int64
	least, greatest float64

	higher   []int64 // the count above each bin from least to greatest, when the total was summedAt
	summedAt int64
}

func newHistogram(scale float64, bits uint) histogram {
	// Off a power of two, so that a sojourn equal to the scale is not on the edge of a bin.
	const offset = 1.0013
	return histogram{bits: bits, perScale: offset / scale, least: math.Inf(1)}
}

func (h *histogram) bin(x float64) int {
	i := int(math.Float64bits(x*h.perScale)>>((52-h.bits)&63)) - (1023-octavesBelow)<<(h.bits&63)
	return min(max(i, 0), octaves<<(h.bits&63)-1)
}

// edge returns the lower end of a bin, held inside the range that was seen.
func (h *histogram) edge(bin int) float64 {
	if bin >= octaves<<h.bits {
		return h.greatest
	}
	if bin <= 1 && h.least == 0 {
		return 0 // The first bin then stands for the tasks that did not wait.
	}
	x := math.Float64frombits(uint64(bin+(1023-octavesBelow)<<h.bits)<<(52-h.bits)) / h.perScale
	return min(max(x, h.least), h.greatest)
}

func (h *histogram) count(bin int) int64 {
	if i := bin - h.first; i >= 0 && i < len(h.counts) {
		return h.counts[i]
	}
	return 0
}

// cover makes room for sojourns from least to greatest, and counts them as seen.
func (h *histogram) cover(least, greatest float64) {
	h.least, h.greatest = min(h.least, least), max(h.greatest, greatest)
	from, to := h.bin(least), h.bin(greatest)+1
	if from >= h.first && to <= h.first+len(h.counts) {
		return
	}
	// Room for the extremes of a far longer run, which reach further down than up.
	from, to = from-4<<h.bits, to+2<<h.bits
	if h.counts == nil {
		h.first = from
	}
	from, to = min(from, h.first), max(to, h.first+len(h.counts))
	counts := make([]int64, to-from)
	copy(counts[h.first-from:], h.counts)
	h.counts, h.first = counts, from
}

func (h *histogram) add(x float64) {
	if x < h.least || x > h.greatest {
		h.cover(x, x)
	}
	h.counts[h.bin(x)-h.first]++
	h.total++
}

// addAll counts the times, and returns their sum.
func (h *histogram) addAll(times []float64) (sum float64) {
	if len(times) == 0 {
		return 0
	}
	least, greatest := uint64(math.MaxUint64), uint64(0)
	for _, x := range times {
		least, greatest, sum = min(least, math.Float64bits(x)), max(greatest, math.Float64bits(x)), sum+x
	}
	h.addWithin(times, math.Float64frombits(least), math.Float64frombits(greatest))
	return sum
}

// addWithin counts times whose ends are known.
func (h *histogram) addWithin(times []float64, least, greatest float64) {
	h.cover(least, greatest)
	h.total += int64(len(times))
	if h.bin(least) == 0 || h.bin(greatest) == octaves<<h.bits-1 {
		for _, x := range times {
			h.counts[h.bin(x)-h.first]++
		}
		return
	}
	// No time is past an end bin, so this is bin without its limits.
	counts, perScale, shift, first := h.counts, h.perScale, (52-h.bits)&63, (1023-octavesBelow)<<h.bits+h.first
	for _, x := range times {
		counts[int(math.Float64bits(x*perScale)>>shift)-first]++
	}
}

func (h *histogram) reset() {
	clear(h.counts)
	h.total, h.summedAt, h.least, h.greatest = 0, 0, math.Inf(1), 0
}

func (h *histogram) merge(other *histogram) {
	if other.total == 0 {
		return
	}
	h.cover(other.least, other.greatest)
	from, to := h.bin(other.least), h.bin(other.greatest)+1
	into := h.counts[from-h.first : to-h.first]
	for i, count := range other.counts[from-other.first : to-other.first] {
		into[i] += count
	}
	h.total += other.total
}

// locate returns the bin in which the share miss of all sojourns lie above, and how much of that bin they take.
func (h *histogram) locate(miss float64) (bin int, part float64) {
	rest, first := miss*float64(h.total), h.bin(h.least)
	for bin = h.bin(h.greatest); bin > first && float64(h.count(bin)) <= rest; bin-- {
		rest -= float64(h.count(bin))
	}
	return bin, min(rest/float64(h.count(bin)), 1)
}

func (h *histogram) quantile(miss float64) float64 {
	bin, part := h.locate(miss)
	return h.edge(bin+1) - part*(h.edge(bin+1)-h.edge(bin))
}

// past counts the times above x.
func (h *histogram) past(x float64) float64 {
	switch {
	case x >= h.greatest:
		return 0
	case x < h.least:
		return float64(h.total)
	}
	bin := h.bin(x)
	from, to := h.edge(bin), h.edge(bin+1)
	if to <= from {
		return h.above(bin, 0)
	}
	return h.above(bin, min(max((to-x)/(to-from), 0), 1))
}

// above counts the sojourns above a position that locate gave.
func (h *histogram) above(bin int, part float64) float64 {
	if h.total == 0 || bin > h.bin(h.greatest) {
		return 0
	}
	if bin < h.bin(h.least) {
		return float64(h.total)
	}
	if h.summedAt != h.total {
		h.sumUp()
	}
	return float64(h.higher[bin-h.first]) + part*float64(h.counts[bin-h.first])
}

// aboveOnce is above for a histogram that is seldom asked between two changes. It keeps no sums.
func (h *histogram) aboveOnce(bin int, part float64) float64 {
	if h.total == 0 || bin > h.bin(h.greatest) || bin < h.bin(h.least) {
		return h.above(bin, part)
	}
	var higher int64
	for _, count := range h.counts[bin-h.first+1 : h.bin(h.greatest)-h.first+1] {
		higher += count
	}
	return float64(higher) + part*float64(h.counts[bin-h.first])
}

func (h *histogram) sumUp() {
	h.higher, h.summedAt = slices.Grow(h.higher[:0], len(h.counts))[:len(h.counts)], h.total
	var sum int64
	for i, last := h.bin(h.greatest)-h.first, h.bin(h.least)-h.first; i >= last; i-- {
		h.higher[i] = sum
		sum += h.counts[i]
	}
}
