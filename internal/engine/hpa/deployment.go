package hpa

import (
	"forkjoin.dev/forkjoin/internal/engine/pool"
)

// Pod describes every pod of a deployment.
type Pod struct {
	Workers int
	// Prefetch is how many tasks a pod takes ahead for each worker.
	Prefetch int
	// Startup is the seconds from asking for a pod until it takes tasks. It is paid for meanwhile.
	Startup float64
}

// absent is when a pod that is not there has room. It is over 30,000 years.
const absent = 1e12

// deployment is pods that share a queue. The next task goes to the pod that has had room for longest.
// The newest pod goes first, busy or not, as a ReplicaSet has it, and ends its tasks before it does.
type deployment struct {
	Pod
	// pods[:size] are there, oldest first. room holds since when each has had room for a task.
	pods []member
	size int
	room *pool.Board
}

type member struct {
	workers *pool.Pool
	// starts is a ring of when the tasks that it last took ahead start. turn is the oldest.
	starts []float64
	turn   int
	// lastEnd is when it has ended all of its tasks.
	lastEnd float64
}

func newDeployment(p Pod, most int) *deployment {
	return &deployment{Pod: p, room: pool.NewBoard(most)}
}

// resize asks for so many pods. New ones take tasks from ready on. leaves is told when each that goes has ended its tasks.
func (d *deployment) resize(pods int, ready float64, leaves func(at float64)) {
	for ; d.size < pods; d.size++ {
		if d.size == len(d.pods) {
			d.pods = append(d.pods, member{workers: pool.New(d.Workers), starts: make([]float64, d.Prefetch*d.Workers)})
		}
		m := &d.pods[d.size]
		m.workers.Shift(absent)
		clear(m.starts)
		m.lastEnd = 0
		d.room.Set(d.size, ready)
	}
	for ; d.size > pods; d.size-- {
		leaves(d.pods[d.size-1].lastEnd)
		d.room.Set(d.size-1, absent)
	}
}

// take hands a task to the first pod with room, no earlier than that pod has room, and returns when the task starts.
func (d *deployment) take(now float64, task []float64) (start float64) {
	// A pod that has just been served goes behind those that have not, also within one job.
	const served = 1 + 1e-10
	id := d.room.First()
	m := &d.pods[id]
	start = max(m.workers.Free(), now)
	m.lastEnd = max(m.lastEnd, m.workers.Run(now, task))
	room := m.workers.Free()
	if len(m.starts) > 0 {
		m.starts[m.turn] = start
		m.turn = (m.turn + 1) % len(m.starts)
		room = m.starts[m.turn]
	}
	d.room.Set(id, max(room, now*served))
	return start
}
