"""From the devices' words and the memories' CRCs to the codes of Appendix Б."""
