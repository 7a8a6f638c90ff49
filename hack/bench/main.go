//go:build unix

// Command bench prints the figures of docs/performance.md, as Markdown.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"
	"syscall"
	"time"

	"gonum.org/v1/gonum/stat"
)

var forkulator = flag.String("forkulator", os.Getenv("FORKULATOR_CLASSPATH"), "Java class path of a built Forkulator, to run beside the simulator")

var sections = []struct {
	name string
	run  func(context.Context) error
}{
	// First, since it reads the peak memory of the process.
	{"limits", limits},
	{"simulator", simulator},
	{"accuracy", accuracy},
	{"awkward", awkwardPlans},
	{"search", search},
	{"against", against},
}

func main() {
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: bench [-forkulator CLASSPATH] [-commands OLD,NEW] [limits|simulator|accuracy|awkward|search|against]...")
		flag.PrintDefaults()
	}
	flag.Parse()
	fmt.Printf("%s, %s/%s, %d cores. Times are CPU time.\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	for _, section := range sections {
		if flag.NArg() == 0 || slices.Contains(flag.Args(), section.name) {
			fmt.Printf("\n## %s\n\n", section.name)
			if err := section.run(context.Background()); err != nil {
				log.Fatalf("%s: %v", section.name, err)
			}
		}
	}
}

func usage() (u syscall.Rusage) {
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &u); err != nil {
		log.Fatal(err)
	}
	return u
}

// cpu returns the CPU time that f takes on all cores, which a busy machine disturbs less than it does the clock.
func cpu(f func()) time.Duration {
	before := usage()
	f()
	after := usage()
	return time.Duration(after.Utime.Nano() + after.Stime.Nano() - before.Utime.Nano() - before.Stime.Nano())
}

func median(xs []float64) float64 { return quantile(0.5, xs) }

func quantile(share float64, xs []float64) float64 {
	return stat.Quantile(share, stat.Empirical, slices.Sorted(slices.Values(xs)), nil)
}
