<?xml version="1.0" encoding="utf-8"?>
<testsuites tests="3" failures="0" errors="0">
<testsuite name="sautk verify" tests="3" failures="0" errors="0">
<testcase classname="table B" name="01-11 BS-DPS: speed sensor 1 is faulty"></testcase>
<testcase classname="table V" name="V2-dksv_m 2 Show the code on the cab signal: DKSV-M"></testcase>
<testcase classname="table V" name="V2-supply 2 Show the code on the cab signal: supply"></testcase>
</testsuite>
</testsuites>
