/** As much of Alertmanager's webhook as is read. */
import { type Static, Type } from '@sinclair/typebox';
import { choice } from '../../tables/model/model-schema.js';

export const NotificationSchema = Type.Object({
  alerts: Type.Array(
    Type.Object({
      status: choice(['firing', 'resolved'], 'It is firing or resolved.'),
      labels: Type.Record(Type.String(), Type.String()),
      annotations: Type.Optional(Type.Unknown()),
      fingerprint: Type.String({ minLength: 1, maxLength: 64 }),
      startsAt: Type.String(),
      endsAt: Type.Optional(Type.String()),
    }),
  ),
  truncatedAlerts: Type.Optional(Type.Number()),
});

export type Notification = Static<typeof NotificationSchema>;
