"""Section 1.2 and table 1 of the manual, for SAUT-K and the profiles that share them.

BS-SN is judged against the true place and the true train while its inputs are valid; `signals` has
the words, and `facts` works them out.
The rules in `train` watch the true train, and the whole system answers for them.

V is the speed that BS-DPS reports, Vp the permitted speed and S the distance that BS-SN shows.
"""
