// Command empty does nothing. Its time is the least that a Go program takes to start and end.
package main

func main() {}
