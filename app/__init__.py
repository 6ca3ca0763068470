"""survroute: survivable routing for optical and IP-over-WDM networks."""
