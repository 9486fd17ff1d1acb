package main

import (
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"runtime/debug"
	"strings"
)

// A version must be safe in a file's name and among the linker's flags.
var versionForm = regexp.MustCompile(`^[0-9A-Za-z][0-9A-Za-z.+-]*$`)

// chooseVersion returns the version given, or else git's, or else that of this program's module.
func chooseVersion(version string) (string, error) {
	if version == "" {
		if described, err := exec.Command("git", "describe", "--tags", "--match=v[0-9]*", "--always", "--dirty").Output(); err == nil {
			version = strings.TrimSpace(string(described))
		} else if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
			version = info.Main.Version
		} else {
			return "", errors.New("git does not know the version; give -version")
		}
	}
	if !versionForm.MatchString(version) {
		return "", fmt.Errorf("%q is not a version such as v1.2.3", version)
	}
	return version, nil
}
