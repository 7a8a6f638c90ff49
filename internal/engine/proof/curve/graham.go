package curve

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"forkjoin.dev/forkjoin/internal/engine/lattice"
)

// MaxGraham is the most tasks for which Graham is worth its time. Each adds up to a 512th of the range.
const MaxGraham = 64

// Graham bounds, up to top, when the last of m tasks ends if each starts once a k-th of the work before it is done.
// Finish counts a long task twice, as work ahead of the others and as a task to wait for. This counts it once:
//
//	G₁ = S,   and   Gₙ = max(S, S/k + Gₙ₋₁) with the same S in both places.
func Graham(top float64, task lattice.Variable, m, k int) lattice.Curve {
	const nodes = lattice.Nodes / 2
	step, own := top/nodes, task.Curve(top)
	// back[nodes−i] is the tail of G at node i, laid out backward for dot products.
	one, back := make([]float64, nodes+1), make([]float64, nodes+1)
	for i := range one {
		one[i] = min(own.Tail(float64(i)*step), 1)
		back[nodes-i] = one[i]
	}
	// share[i] is the chance that S/k is rounded up to node i.
	share := []float64{1 - one[0]}
	for i := k; i <= nodes; i += k {
		share = append(share, one[i-k]-one[i])
	}
	for range m - 1 {
		for x := nodes; x >= 0; x-- { // A node reads only itself and lower ones, so it can be replaced at once.
			whole := x / k
			tail := one[x] + floats.Dot(share[:whole+1], back[nodes-x:][:whole+1])
			if x > whole*k {
				tail += (one[whole*k] - one[x]) * back[nodes-x+whole+1]
			}
			back[nodes-x] = min(tail, 1)
		}
	}
	return lattice.Curve{Beyond: math.Inf(1), Tail: func(x float64) float64 { return back[nodes-int(min(max(x/step, 0), nodes))] }}
}
