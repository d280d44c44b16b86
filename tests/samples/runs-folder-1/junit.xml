<?xml version="1.0" encoding="utf-8"?>
<testsuites tests="2" failures="0" errors="0" skipped="1">
<testsuite name="sautk run" tests="2" failures="0" errors="0" skipped="1">
<testcase classname="scenarios" name="short"></testcase>
<testcase classname="scenarios" name="plain"><skipped message="it lacks the block under test"/></testcase>
</testsuite>
</testsuites>
