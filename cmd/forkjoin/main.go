// Command forkjoin gives the operator's advice without a cluster. Installed as
// kubectl-forkjoin, it is also the kubectl plugin.
package main

import (
	"context"
	"os"
	"os/signal"
	"runtime"
	"syscall"

	"forkjoin.dev/forkjoin/internal/cli"
)

// ballast is never touched, so it takes no memory. It puts off the collections
// of a nearly empty heap, which would otherwise double the cost of starting.
const ballast = 32 << 20

func main() {
	weight := make([]byte, ballast)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := cli.Run(ctx, os.Args, cli.Streams{In: os.Stdin, Out: os.Stdout, Err: os.Stderr})
	stop()
	runtime.KeepAlive(weight)
	os.Exit(status)
}
