// SPDX-License-Identifier: MIT OR GPL-2.0
// A two-line GPIO chip for the kernel's own drivers: a DHT sensor on line 0, and a pulse meter on line 1.
#include <linux/gpio/driver.h>
#include <linux/gpio/machine.h>
#include <linux/hrtimer.h>
#include <linux/irq.h>
#include <linux/irqdesc.h>
#include <linux/module.h>
#include <linux/platform_device.h>

enum { SENSOR, METER };

/* The 40 bits that the sensor sends, first bit highest. Negative unplugs it. */
static long answer = -1;
module_param(answer, long, 0644);
static long period_ns, high_ns;
module_param(period_ns, long, 0444);
module_param(high_ns, long, 0444);
static int meter_level;
module_param(meter_level, int, 0444);

static struct hrtimer wire;
static int sensor_irq, edges_sent;
static u64 rose_at;

/* Even edges fall and odd ones rise: 80 us low and high, then for each bit 50 us low and 26 or 70 us high. */
static enum hrtimer_restart send_edge(struct hrtimer *timer)
{
	int edge = edges_sent++, us = 50;

	/* Nobody listens to the last rise, whose interrupt would stay pending until the next exchange. */
	if (edge == 83)
		return HRTIMER_NORESTART;
	generic_handle_irq(sensor_irq);
	if (edge < 2)
		us = 80;
	else if (edge % 2)
		us = (answer >> (39 - (edge - 3) / 2)) & 1 ? 70 : 26;
	hrtimer_add_expires_ns(timer, us * NSEC_PER_USEC);
	return HRTIMER_RESTART;
}

/* The driver starts to listen just after its start pulse. */
static unsigned int host_listens(struct irq_data *data)
{
	edges_sent = 0;
	if (answer >= 0)
		hrtimer_start(&wire, 200 * NSEC_PER_USEC, HRTIMER_MODE_REL_HARD);
	return 0;
}

static void ignore(struct irq_data *data) {}

static struct irq_chip interrupts = {
	.name = "bench-pins", .irq_startup = host_listens, .irq_mask = ignore, .irq_unmask = ignore,
};

static int level_of(struct gpio_chip *chip, unsigned int line)
{
	return line == METER ? meter_level : edges_sent % 2 == 0;
}

static void drive(struct gpio_chip *chip, unsigned int line, int level)
{
	u64 now = ktime_get_ns();

	if (line != METER || level == meter_level)
		return;
	meter_level = level;
	if (level) {
		period_ns = now - rose_at;
		rose_at = now;
	} else {
		high_ns = now - rose_at;
	}
}

static int to_output(struct gpio_chip *chip, unsigned int line, int level)
{
	drive(chip, line, level);
	return 0;
}

static int to_input(struct gpio_chip *chip, unsigned int line) { return 0; }
static int irq_of(struct gpio_chip *chip, unsigned int line) { return sensor_irq; }

static struct gpio_chip pins = {
	.label = "bench-pins", .base = -1, .ngpio = 2, .get = level_of, .set = drive,
	.direction_input = to_input, .direction_output = to_output, .to_irq = irq_of,
};

/* Named as a Pi's overlays would name them for GPIO 4 and GPIO 22. */
static struct gpiod_lookup_table sensor = {
	.dev_id = "dht11@4", .table = { GPIO_LOOKUP("bench-pins", SENSOR, NULL, 0), {} },
};
static struct gpiod_lookup_table meter = {
	.dev_id = "pwm_gpio@16", .table = { GPIO_LOOKUP("bench-pins", METER, NULL, 0), {} },
};

static int wire_up(struct gpiod_lookup_table *device)
{
	gpiod_add_lookup_table(device);
	return PTR_ERR_OR_ZERO(platform_device_register_simple(device->dev_id, PLATFORM_DEVID_NONE, NULL, 0));
}

static int __init bench_init(void)
{
	hrtimer_init(&wire, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
	wire.function = send_edge;
	sensor_irq = irq_alloc_descs(-1, 64, 1, NUMA_NO_NODE);
	if (sensor_irq < 0)
		return sensor_irq;
	irq_set_chip_and_handler(sensor_irq, &interrupts, handle_simple_irq);
	irq_clear_status_flags(sensor_irq, IRQ_NOREQUEST);
	return gpiochip_add_data(&pins, NULL) ?: wire_up(&sensor) ?: wire_up(&meter);
}
module_init(bench_init);

MODULE_DESCRIPTION("A simulated DHT sensor and a pulse meter");
MODULE_LICENSE("Dual MIT/GPL");
