// Notices writes the licences and notices of all the work of others that the plumb command
// holds when it is built for one system. A release runs it, in the root of the repository:
//
//	go run ./tools/notices linux amd64 THIRD_PARTY_NOTICES.txt
package main

import (
	"fmt"
	"os"
)

func main() {
	if len(os.Args) != 4 {
		fmt.Fprintln(os.Stderr, "usage: notices GOOS GOARCH FILE")
		os.Exit(2)
	}
	if err := writeNotices(target{os.Args[1], os.Args[2]}, os.Args[3]); err != nil {
		fmt.Fprintln(os.Stderr, "notices:", err)
		os.Exit(1)
	}
}

func writeNotices(t target, path string) error {
	linked, std, err := t.packages()
	if err != nil {
		return err
	}
	text, err := notices(linked, std)
	if err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o666)
}
