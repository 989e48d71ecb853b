//go:build purego || !(amd64 || arm64)

package roof

var assemblyLoops map[string]loops
